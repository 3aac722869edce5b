"""Steps that methods of more than one role use."""
