"""Networks, problems, designs and the audit. Imports no solver and no compiler."""
