"""What a study's runs say of the paper's claims."""
