"""The safety report and meeting minutes as PDF."""
