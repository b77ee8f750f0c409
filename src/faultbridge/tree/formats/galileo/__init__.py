"""The reader of Galileo text, in the dialects of Storm, DFTCalc and Virtual Satellite."""
