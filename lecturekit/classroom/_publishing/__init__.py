"""The parts of ``lecturekit publish``."""
