"""The data directory, and the data's quality."""

from longevity.chapters.chapter import Chapter
from longevity.study.inputs import DIRECTORY

CHAPTER = Chapter("data", "Data", order=10, inputs=(DIRECTORY,))
