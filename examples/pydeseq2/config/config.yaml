diffexp:
  # Each contrast's name, with the two conditions that it compares.
  contrasts:
    treated-vs-untreated: [treated, untreated]
    knockout-vs-untreated: [knockout, untreated]
