"""The validation appendix."""

from longevity.chapters.chapter import Chapter

CHAPTER = Chapter(
    "validation",
    "Replication of published figures",
    order=100,
    inputs=("validation_data",),
    appendix=True,
)
