"""What a call log says of the demand and the service."""
