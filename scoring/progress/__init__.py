"""The patient's own progress: one joint's scores, with no prediction and no ranking."""
