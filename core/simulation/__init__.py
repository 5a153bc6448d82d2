"""A site made ready to run: its climate, its optics, and the energy and price of every plan."""
