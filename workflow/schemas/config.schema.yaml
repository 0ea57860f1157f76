$schema: https://json-schema.org/draft/2020-12/schema
title: Settings of hurricane-tpt. A description finishes the sentence "setting x must be ...".

$defs:
  text_or_null: &text_or_null {type: [string, "null"], minLength: 1, maxLength: 1000}
  name: &name {type: [string, "null"], minLength: 1, maxLength: 120, description: text of at most 120 characters}
  positive_or_null: &positive_or_null {type: [number, "null"], exclusiveMinimum: 0, maximum: 1000}
  url: &url
    type: string
    pattern: &url_pattern '^https?://[^@?#\s]+$'
    description: &url_description an http or https address without a password or a query
  lon: &lon
    type: array
    items: {type: number, minimum: -360, maximum: 360}
    minItems: 2
    maxItems: 2
    description: "[west, east] in degrees east"
  lat: &lat
    type: array
    items: {type: number, minimum: -90, maximum: 90}
    minItems: 2
    maxItems: 2
    description: "[south, north] in degrees north"
  hours: &hours {type: integer, minimum: 6, maximum: 2400, multipleOf: 6}
  resamples: &resamples {type: integer, minimum: 10, maximum: 100000}
  count: &count {type: integer, minimum: 1, maximum: 50000}
  epsilon: &epsilon {type: [number, "null"], exclusiveMinimum: 0, maximum: 1}
  outside_fraction: &outside_fraction {type: [number, "null"], minimum: 0, exclusiveMaximum: 1}
  reinjection: &reinjection
    type: [string, array]
    pattern: ^(data|uniform|stationary)$
    items: {type: string}
    minItems: 1
    description: data, uniform, stationary or a list of state labels
  cuts: &cuts
    type: [array, object]
    description: "two or more edges, {equal_widths: n} or {equal_counts: n}"
    items: {type: number}
    minItems: 2
    properties: {equal_widths: *count, equal_counts: *count}
    additionalProperties: false
    minProperties: 1
    maxProperties: 1

type: object
additionalProperties: false
properties:
  format_version: {type: integer, const: 1, description: 1; a later file needs a later hurricane-tpt}
  run:
    type: string
    pattern: '^(?![Rr][Ee][Ff][Ee][Rr][Ee][Nn][Cc][Ee]$)[A-Za-z0-9][A-Za-z0-9_.-]{0,63}$(?!\n)'
    description: a name of letters, digits, '_', '.' and '-' that begins with a letter or digit and is not 'reference'
  seed: {type: integer, minimum: 0}

  tracks:
    type: object
    additionalProperties: false
    properties:
      source: {enum: [bundled, hurdat2, file]}
      path: *text_or_null
      name: *name
      seasons:
        type: array
        items: {type: integer, minimum: 0, maximum: 9999}
        minItems: 2
        maxItems: 2
        description: "[first, last], such as [1980, 2023]"
      wind_units: {enum: [null, kt, m/s, km/h, mph], type: [string, "null"]}
      wind_averaging_minutes: {type: integer, minimum: 1, maximum: 10, multipleOf: 1, not: {minimum: 2, maximum: 9}, description: 1 or 10}
      date_order: &date_order {enum: [null, day_first, month_first], type: [string, "null"]}
      calendar:
        enum: [null, standard, gregorian, proleptic_gregorian, julian, noleap, 365_day, all_leap, 366_day, 360_day]
        type: [string, "null"]
      rename: &rename
        type: [object, "null"]
        additionalProperties: {type: string, minLength: 1}
        description: "a group from your column names to ours, such as {STORMNAME: id}"
      missing_values: &missing_values
        type: [array, "null"]
        items: {type: [number, string]}
        description: "a list of the codes for missing, such as [-999, 9999]"
      join:
        type: [array, string, "null"]
        maxItems: 50
        description: a list of tables
        items:
          type: [string, object]
          minLength: 1
          description: a list of paths, or of groups of settings that each have a path
          additionalProperties: false
          required: [path]
          properties:
            path: {type: string, minLength: 1}
            columns: {type: [array, "null"], items: {type: string}, minItems: 1}
            date_order: *date_order
            within_km: *positive_or_null
            rename: *rename
            missing_values: *missing_values
      statuses: {type: [array, "null"], items: {type: string}, minItems: 1}
      over_water_only: {type: boolean}
      hurdat2:
        type: object
        additionalProperties: false
        properties:
          url: *url
          release: {type: string, pattern: '^\w[\w.-]*$(?!\n)', description: a file name}
          sha256: {type: [string, "null"], pattern: '^[0-9a-fA-F]{64}$', description: 64 hexadecimal digits}

  region:
    type: object
    additionalProperties: false
    properties:
      lon: *lon
      lat: *lat
      polygon:
        type: [array, "null"]
        items: {<<: *lon, description: "a list of [lon, lat] corners"}
        minItems: 3
        description: "three or more [lon, lat] corners"
      basin: {enum: [null, NA, EP, WP, NI, SI, SP, SA], type: [string, "null"]}

  domain:
    type: object
    additionalProperties: false
    properties: {lon: *lon, lat: *lat}

  ri:
    type: object
    additionalProperties: false
    properties:
      threshold_kt: {type: number, exclusiveMinimum: 0, maximum: 10000}
      inclusive: {type: boolean}
      window_hours: *hours
      window: {enum: [centred, forward, backward]}

  ocean:
    type: object
    additionalProperties: false
    properties:
      source: {enum: [bundled, oras5, oras5_daily, file, none]}
      path: *text_or_null
      name: *name
      temperature_variable: *name
      salinity_variable: *name
      temperature_kind: {enum: [null, potential, in_situ, conservative], type: [string, "null"]}
      missing_values:
        type: [array, "null"]
        items: {type: number}
        maxItems: 20
        description: "a list of the codes for land or ice, such as [-1000, 0]"
      climatology: {type: [boolean, "null"]}
      days_before: {type: number, minimum: 0, maximum: 366}
      criteria: {enum: [paper, de_boyer_montegut]}
      reference_depth_m: {type: [number, "null"], minimum: 0, maximum: 1000}
      temperature_drop_c: *positive_or_null
      density_rise_kg_m3: *positive_or_null
      barrier_layer_m: {type: number, exclusiveMinimum: 0, maximum: 1000}
      single_file: {type: boolean}
      oras5:
        type: object
        additionalProperties: false
        properties:
          last_opendap_year: {type: [integer, "null"], maximum: 2018, description: "2018 or earlier, or null"}
          opendap_url: *url
          cds_url: {type: [string, "null"], pattern: *url_pattern, description: *url_description}
          local_files: *text_or_null

  downloads:
    type: object
    additionalProperties: false
    properties:
      cache: {type: string, minLength: 1}
      attempts: {type: integer, minimum: 1, maximum: 100}
      retry_wait_seconds: {type: number, minimum: 0, maximum: 3600}
      timeout_seconds: {type: number, exclusiveMinimum: 0, maximum: 3600}
      deadline_hours: {type: number, exclusiveMinimum: 0, maximum: 1000}

  chains:
    type: object
    additionalProperties: false
    properties:
      boxes:
        type: object
        propertyNames:
          not: {const: intensity_kt}
          description: without intensity_kt, which only a section of your own can cut otherwise
        additionalProperties: *cuts
      epsilon: *epsilon
      outside_fraction: *outside_fraction
      reinjection: *reinjection
      sections:
        type: object
        maxProperties: 50
        propertyNames:
          pattern: '^(?!(blt|ild|speed)$)[a-z][a-z0-9_]{0,39}$(?!\n)'
          description: named in lower-case letters, digits and '_', and not blt, ild or speed
        additionalProperties:
          type: [object, "null"]
          additionalProperties: false
          required: [columns]
          properties:
            columns:
              type: array
              items: {type: string, not: {enum: [storm_id, name, time, status, ri, selected, intensity_class]}, description: numeric columns}
              minItems: 1
              uniqueItems: true
              description: a list of different columns
            boxes: {type: object, additionalProperties: *cuts}
            voronoi:
              type: [integer, array]
              minimum: 2
              maximum: 5000
              minItems: 2
              items: {type: array, items: {type: number}}
              description: a number of k-means cells from 2 to the limit of 5,000 states, or a list of centres
            epsilon: *epsilon
            outside_fraction: *outside_fraction
            reinjection: *reinjection

  predictors:
    type: array
    items: &predictor
      type: string
      not: {enum: [storm_id, name, time, status, ri, selected, intensity_class, intensity_kt, acceleration_kt_per_day]}
      description: numeric columns, other than the intensity and those that define RI
    maxItems: 20
    uniqueItems: true
    description: a list of up to 20 different columns

  onset:
    type: object
    additionalProperties: false
    properties:
      adjust_for:
        type: array
        items:
          type: string
          not: &no_covariate {enum: [storm_id, name, time, status, ri, selected, intensity_class, acceleration_kt_per_day]}
          description: numeric columns, other than those that define RI
        maxItems: 20
        uniqueItems: true
        description: a list of up to 20 different columns
      also_given:
        type: array
        items:
          type: [string, array]
          not: *no_covariate
          items: {type: string, not: *no_covariate, description: numeric columns that do not define RI}
          minItems: 1
          uniqueItems: true
          description: numeric columns, or lists of them, other than those that define RI
        maxItems: 20
        uniqueItems: true
        description: a list of up to 20 different columns, or lists of columns

  questions:
    type: object
    maxProperties: 20
    propertyNames:
      pattern: '^[a-z][a-z0-9_]{0,39}$(?!\n)'
      description: named in lower-case letters, digits and '_'
    additionalProperties:
      type: object
      additionalProperties: false
      required: [predictor]
      properties:
        predictor: *predictor
        given:
          type: array
          items: {type: string, not: *no_covariate, description: numeric columns that do not define RI}
          maxItems: 20
          uniqueItems: true
          description: a list of up to 20 different columns
        by:
          type: object
          maxProperties: 1
          propertyNames: {not: *no_covariate, description: a numeric column that does not define RI}
          additionalProperties: &edges
            type: array
            items: {type: number}
            minItems: 1
            maxItems: 9
            description: a list of one to nine edges, such as [64]
          description: "one column with its edges, such as {intensity_kt: [64]}"
        bands: *edges
        threshold_kt:
          type: [number, array]
          exclusiveMinimum: 0
          items: {type: number, exclusiveMinimum: 0, maximum: 10000}
          minItems: 1
          maxItems: 10
          uniqueItems: true
          description: a rise in knots, or a list of up to ten different ones

  labels:
    type: object
    additionalProperties:
      type: object
      additionalProperties: false
      properties:
        name: {type: string, minLength: 1, maxLength: 60, description: text of at most 60 characters}
        unit: {type: string, maxLength: 30, description: text of at most 30 characters}
        per: {type: number, exclusiveMinimum: 0}

  statistics:
    type: object
    additionalProperties: false
    properties:
      resamples: *resamples
      null_shifts: {type: integer, deprecated: true}  # accepted from older configs; it does nothing
      sensitivity_resamples: *resamples

  figures:
    type: object
    additionalProperties: false
    properties:
      uncertainty: {enum: [propagated, bootstrap]}
      cdf_hours: *hours
      heatmap_hours: {type: array, items: *hours, minItems: 1, maxItems: 6, uniqueItems: true}
      few_storms: {type: integer, minimum: 0}
      map_date: {type: string, pattern: '^\d{4}-\d\d-\d\d$', description: a date such as 1999-07-15}
      notes: {type: boolean}
      dpi: {type: integer, minimum: 30, maximum: 1200}
