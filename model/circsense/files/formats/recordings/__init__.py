"""The formats of recorders and radios. Each gives an ADC's own integers, channel by channel."""
