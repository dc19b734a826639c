"""`size`: which warehouses hold so many pallets, and make so many moves an hour?

Start at `search`. `needs` checks the question, `layouts` lists the racks that fit the building and
screens them by cycle times, and `trials` simulates one.
"""
