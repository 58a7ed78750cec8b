- name: Section solved
  capacities: solved
- name: More bars
  steel_percent: 0.3
