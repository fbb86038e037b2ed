"""The choice of what runs without a result count as, in the upload's dialog and on Explore."""

ALL_ALIKE = {"All failed": "failed", "All pending": "pending", "Ignored": "ignore"}
WITHOUT_RESULT_HELP = (
    "The optimum and next runs keep out of where failed runs lie. Pending runs are taken as "
    "coming, and are not offered again."
)
