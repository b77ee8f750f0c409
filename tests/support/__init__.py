"""What the tests share: a brute-force oracle and seeded random trees."""
