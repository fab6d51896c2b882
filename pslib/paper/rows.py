"""The section that shows the evidence for each row of the scoreboard."""

# The rows, by the section's address. That is written as JupyterLab needs it, from book/.
# Earlier books show these links too, so each heading must be one that release 1.4.0 has.
_BY_SECTION = {
    "grid_world.ipynb#Two-exact-answers": "1 2",
    "grid_world.ipynb#Choosing-the-glow-(Figure-4)": "3 4 5 8 9a 9b 36a",
    "grid_world.ipynb#Why-must-the-glow-fade?": "6 7 38a 38b",
    "grid_world.ipynb#How-much-agents-differ-(Figure-5)": "10a 10b",
    "grid_world.ipynb#Fast-or-good?-(Figure-6)": "11a 11b 12 13a 13b",
    "grid_world.ipynb#Does-more-sharpness-help?-(claim-14)": "14a 14b 14c",
    "grid_world.ipynb#Against-policy-iteration-(Table-I)": "15",
    "mountain_car.ipynb#From-a-random-start-(Figure-9)": "16 17a 17b 18a 18b 21a 21b 36b 37a",
    "mountain_car.ipynb#From-the-bottom-of-the-valley-(Figure-10)": "23 25a 25b 36c 37b 37c",
    "mountain_car.ipynb#Against-SARSA-(Table-II)": "19 20 22a 22b 22c 22d 22e 24a 24b 26a 28a 28b",
    "mountain_car.ipynb#What-the-cap-decides-(claims-26,-27-and-36)": "26b 27a 27b 27c 27d 36d",
    "physics.ipynb#How-far-can-the-car-get?-(Figure-12)": "29 30 31 32",
    "physics.ipynb#Left,-then-right-(claim-33)": "33a 33b 34",
    "physics.ipynb#The-update-adds-energy-(claim-35)": "35a 35b",
}
EVIDENCE = {row: section for section, rows in _BY_SECTION.items() for row in rows.split()}
