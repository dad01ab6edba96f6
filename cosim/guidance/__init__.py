"""The tactical level: which way each person takes."""
