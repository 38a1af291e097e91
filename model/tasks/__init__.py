"""What a solver or a policy is asked, and which answers are legal."""
