"""Time and peak memory of faultbridge as a whole process, beside Storm's DFT engine and SCRAM."""
