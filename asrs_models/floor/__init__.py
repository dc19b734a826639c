"""The state of the racks while commands are carried out, and the rules that it sets."""
