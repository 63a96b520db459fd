"""The exams: a bank of questions, and the command that prints papers from it."""
