"""Accuracies in percent as printed in Toledo-Pérez 2021, chapter 7."""

OTHER_SUBJECTS = "Thesis, other subjects"
OTHER_SUBJECTS_NOTE = (
    "The thesis's figures come from its own eight subjects and seven movements, whose recordings "
    "are not public. They are context, not a comparison."
)

CHANNEL_WINDOWS = (250, 500, 1000)
CHANNELS = {
    "TA": (69.1, 73.7, 74.0),
    "GM": (74.6, 79.4, 80.0),
    "BF": (75.1, 73.7, 78.9),
    "VL": (78.0, 78.3, 84.0),
    "TA+GM": (85.7, 87.1, 88.0),
    "TA+BF": (84.0, 86.3, 88.3),
    "TA+VL": (80.6, 83.4, 86.0),
    "GM+BF": (83.1, 81.4, 87.1),
    "GM+VL": (89.7, 90.3, 92.3),
    "BF+VL": (87.7, 88.0, 90.3),
    "TA+GM+BF": (85.7, 88.6, 91.1),
    "TA+GM+VL": (87.7, 92.3, 93.4),
    "GM+BF+VL": (91.1, 92.9, 93.1),
    "TA+GM+BF+VL": (89.4, 92.6, 94.0),
}
SELECTION = {"all": 86.96, "sbmlr": 85.0, "relief": 86.96, "without_mav": 86.96}
KERNELS = {"linear": 90.54, "poly": 81.96, "rbf": 88.75, "sigmoid": 76.96}

# The same recordings as the data set `sapsanis`.
VALIDATION_SUBJECTS = ("female_1", "female_2", "female_3", "male_1", "male_2")
VALIDATION = {
    "printed_thesis": (90.0, 95.0, 90.83, 90.83, 97.5),
    "printed_sapsanis_2013": (87.25, 88.05, 85.53, 90.42, 94.8),
}
