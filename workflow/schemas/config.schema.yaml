$schema: "http://json-schema.org/draft-07/schema#"
title: supportline configuration
# A description completes the sentence "it must be ...", which is how errors show it.
description: a mapping of keys to values
type: object
additionalProperties: false
properties:
  tables:
    description: a mapping of names to paths or to options
    type: object
    default: {}
    additionalProperties:
      $ref: "#/$defs/table"
  table_glob:
    description: a path with {name} in it, such as "de/{name}.tsv"
    type: string
    pattern: '\{name\}'
  levels:
    description: 'a mapping of procedures to lists of levels, such as {sl: [0.2]}'
    type: object
    default: {sl: [0.1, 0.2], sl_adaptive: [0.1, 0.2], bh: [0.05, 0.1]}
    # The keys are those of the package's settings/procedures.py, which the check adds here.
    additionalProperties: {$ref: "#/$defs/levels"}
  min_effect: {$ref: "#/$defs/min_effect"}
  cost_ratios:
    description: a list of numbers, such as [4]
    type: array
    default: []
    items:
      description: a number from 0.001 to 1000000
      type: number
      minimum: 0.001
      maximum: 1000000
  pi0:
    description: 'a mapping such as {method: storey, lambda: 0.5}'
    type: object
    additionalProperties: false
    default: {}
    properties:
      method:
        description: storey, smoother, bootstrap, limma, or a number above 0 and at most 1
        default: storey
        anyOf:
          - enum: [storey, smoother, bootstrap, limma]
          - {type: number, exclusiveMinimum: 0, maximum: 1}
      lambda:
        description: auto, or a number strictly between 0 and 1
        default: 0.5
        anyOf:
          - const: auto
          - $ref: "#/$defs/level"
  annotation: {$ref: "#/$defs/annotation"}
  counts: {$ref: "#/$defs/counts"}
  samples: {$ref: "#/$defs/samples"}
  title: {description: a heading (in quotes if YAML reads it otherwise), type: string, minLength: 1}
  plot_formats:
    description: a list of one or more of png, pdf and svg
    type: array
    minItems: 1
    default: [png]
    items: {description: "png, pdf or svg", enum: [png, pdf, svg]}
  plot_labels:
    description: a whole number from 0 to 100, or a list of up to 100 ids or symbols
    default: 10
    type: [integer, array]
    minimum: 0
    maximum: 100
    maxItems: 100
    items: {description: an id or a symbol (in quotes if YAML reads it otherwise), type: [string, integer]}
  calibration:
    description: a mapping with seed, replicates or largest_m
    type: object
    additionalProperties: false
    default: {}
    properties:
      seed: {description: "a whole number, 0 or more", type: integer, minimum: 0, default: 1}
      replicates:
        {description: "a whole number, 100 or more", type: integer, minimum: 100, default: 100000}
      largest_m:
        {description: "a whole number, 1024 or more", type: integer, minimum: 1024, default: 16384}
  pathvars:
    description: a mapping of Snakemake path variables, such as results, to folders
    type: object
    additionalProperties: {description: a path, type: string}

$defs:
  level:
    description: a number strictly between 0 and 1
    type: number
    exclusiveMinimum: 0
    exclusiveMaximum: 1
  levels:
    description: a list of levels, such as [0.1, 0.2]
    type: array
    items: {$ref: "#/$defs/level"}
  annotation:
    description: the path of a GTF, GFF3 or table, or null for none
    type: [string, "null"]
    minLength: 1
  counts:
    description: the path of a matrix of genes by samples, or null for none
    type: [string, "null"]
    minLength: 1
  samples:
    description: the path of a sample sheet, or null for none
    type: [string, "null"]
    minLength: 1
  min_effect:
    description: a number, 0 or more, on the scale of the effect column, or null for none
    type: [number, "null"]
    minimum: 0
  column:
    description: a column's name (in quotes if it looks like a number)
    type: string
  table:
    description: a path, or a mapping with path and options
    type: [string, object]
    minLength: 1
    additionalProperties: false
    required: [path]
    properties:
      path: {description: a path, type: string, minLength: 1}
      sheet: {description: "a sheet's name (in quotes if it looks like a number)", type: string}
      n_tests:
        description: a whole number from 1 to 10^15
        type: integer
        minimum: 1
        maximum: 1000000000000000
      filter: {description: upstream or none, enum: [upstream, none], default: upstream}
      annotation: {$ref: "#/$defs/annotation"}
      min_effect: {$ref: "#/$defs/min_effect"}
      counts: {$ref: "#/$defs/counts"}
      samples: {$ref: "#/$defs/samples"}
      direction:
        description: two different groups, such as [treated, control], the first up
        type: array
        minItems: 2
        maxItems: 2
        uniqueItems: true
        items:
          description: a group's name (in quotes if YAML reads it otherwise)
          type: [string, integer]
          minLength: 1
      columns:
        description: 'a mapping of roles to column names, such as {pvalue: p_val}'
        type: object
        additionalProperties: false
        default: {}
        properties:
          id: {$ref: "#/$defs/column"}
          pvalue: {$ref: "#/$defs/column"}
          padj: {$ref: "#/$defs/column"}
          effect: {$ref: "#/$defs/column"}
          mean: {$ref: "#/$defs/column"}
          covariate: {$ref: "#/$defs/column"}
          group:
            description: a list of column names
            type: [array, string]
            items: {$ref: "#/$defs/column"}
