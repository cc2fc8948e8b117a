"""Plots and trees are laid out once, as a scene, which is then drawn as TikZ or as SVG."""
