"""Running a class: starting, publishing, answer checks, grading and the command line."""
