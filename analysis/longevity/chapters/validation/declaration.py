"""The validation appendix."""

from longevity.chapters.chapter import Chapter

CHAPTER = Chapter(
    "validation", "Validation against the literature", order=100, inputs=("validation_data",)
)
