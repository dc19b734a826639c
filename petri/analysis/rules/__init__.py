"""What can fire in a marking once time, place order and priorities are left out."""
