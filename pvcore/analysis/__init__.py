"""Answers from many fits or curves: summaries of samples, ratings of strings, and Suns-Voc."""
