"""What is written for the user: output folders and scenario files. Start at outputs.py."""
