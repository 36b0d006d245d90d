"""A module for each public function. Each one joins a solver to the checker, and words its answer."""
