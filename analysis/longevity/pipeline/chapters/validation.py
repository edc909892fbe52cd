"""The validation appendix."""

from longevity.pipeline.declaration import Chapter

CHAPTER = Chapter(
    "validation", "Validation against the literature", order=100, inputs=("validation_data",)
)
