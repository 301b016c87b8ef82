format = 'png'
width = 1000
height = 620
load 'style.gp'
view = ''
kinds = ' ' . ARG3
overlay_file = ARG1 . '.tsv'
set title ARG2 noenhanced
load 'frame.gp'
load 'overlay.gp'
eval 'plot ' . overlay
