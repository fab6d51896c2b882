"""The learners that PS is compared with, one to a file."""
