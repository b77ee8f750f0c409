"""From each kind of model to its labelled transition system."""
