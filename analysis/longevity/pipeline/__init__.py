"""Running a study's chapters, and the folder that a run leaves."""
