"""What recorders write: the integers of an ADC, by channel."""
