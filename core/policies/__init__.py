"""Ways to wash other than the fixed rota, and a bound on what any of them could save."""
