"""Methods side by side: on a user's requests, and on the instances of the paper."""
