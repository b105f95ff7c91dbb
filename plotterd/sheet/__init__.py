"""The map on the page: placement, frame, labels and clean-up."""
