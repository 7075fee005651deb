"""The functions behind `netcon.__all__`. Nothing else in here is public."""
