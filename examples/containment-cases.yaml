- name: Low damping
  damping: 0.04
- name: Site hazard
  hazard: hazard.csv
  cover: 4
