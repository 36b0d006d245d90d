"""The paper's quantum algorithm, a cheaper oracle for it, and a simulator for both."""
