SELECT replace(inputs, '_', ' ') AS "Inputs", round(present_value) AS "Present value"
FROM results.value_of_information
ORDER BY present_value DESC, inputs
