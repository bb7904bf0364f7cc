"""The paper's theory on systems whose coefficients are known, so that nothing has to be estimated."""
