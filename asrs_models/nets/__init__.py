"""The nets of the warehouse, and running schedules through them."""
