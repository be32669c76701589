"""The pinned data, and the first waves in them."""
