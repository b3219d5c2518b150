# SPDX-License-Identifier: GPL-2.0-only
%YAML 1.2
---
$id: http://devicetree.org/schemas/ti,dmd-common.yaml#
$schema: http://devicetree.org/meta-schemas/core.yaml#

title: Texas Instruments DMDs, common properties

maintainers:
  - dmd-drm maintainers <maintainers@dmd-drm.example>

description:
  A digital micromirror device (DMD), with the sensors, light and optical engine
  around it. The limits that protect it are computed from these figures, so each
  has to be the board's worst case.

select: false

properties:
  compatible:
    enum:
      - ti,dlp470te
      - ti,dlp651le
      - ti,dlp670re
      - ti,dlp7000
      - ti,dlp800re

  dmd-drm,wiring:
    $ref: /schemas/types.yaml#/definitions/string
    description: Who makes the high rails and the bit planes. Each has its own schema.
    enum: [switched, chipset, controller]
    default: switched

  power-good-gpios:
    description:
      Active while every rail that is switched on is within its range. Several
      DMDs may share the line.
    maxItems: 1

  power-fail-gpios:
    description:
      Active when the board's input power is failing. Several DMDs may share the
      line.
    maxItems: 1

  interlock-gpios:
    description:
      Active while the interlock is closed. It must have an interrupt, and be
      pulled inactive, so that a broken wire opens it. Several DMDs may share the
      line.
    maxItems: 1

  dmd-drm,light-curve:
    $ref: /schemas/types.yaml#/definitions/uint32-matrix
    description:
      Pairs of a light and the drive that gives it, both in millionths of full,
      for each source that has no curve of its own. Both rise, and the light goes
      from 0 to 1000000. Without a curve, light is proportional to drive.
    minItems: 2
    maxItems: 32
    items:
      minItems: 2
      maxItems: 2
      items:
        maximum: 1000000

  dmd-drm,source-sensor:
    $ref: /schemas/types.yaml#/definitions/phandle
    description:
      The temperature of the light's source. Either a thermal zone, or a sensor
      whose first channel it is.

  dmd-drm,source-limits-millicelsius:
    items:
      - description: Above this, video is dimmed.
        minimum: 1000
        maximum: 1000000
      - description: At this, which is at least 2000 more, the light stops.
        minimum: 1000
        maximum: 1000000

  dmd-drm,fan-sensor:
    $ref: /schemas/types.yaml#/definitions/phandle
    description:
      A fan or a fan controller whose first fan must turn while the DMD is in
      use. It has stalled if it reports an alarm or a fault.

  dmd-drm,fan-min-rpm:
    $ref: /schemas/types.yaml#/definitions/uint32
    description: That fan has also stalled if it is slower than this.
    minimum: 1
    maximum: 100000

  dmd-drm,fan-stalled-level-ppm:
    $ref: /schemas/types.yaml#/definitions/uint32
    description:
      The share of full light that is safe while that fan has stalled. Without
      this, none is.
    minimum: 1000
    maximum: 999999

  dmd-drm,temperature-sensor:
    $ref: /schemas/types.yaml#/definitions/phandle
    description:
      The temperature of the ceramic at test point 1. Either a thermal zone, or
      a TMP401, TMP411 or TMP451, of which the remote channel is read.

  dmd-drm,sensor-needs-logic:
    type: boolean
    description:
      The sensor runs from logic-supply, or with the controller wiring from
      power-supply, and is silent while that is off.

  dmd-drm,sensor-on-die:
    type: boolean
    description: The sensor reads the DMD's own thermal diode instead.

  dmd-drm,die-millicelsius-per-watt:
    $ref: /schemas/types.yaml#/definitions/uint32
    description:
      Thermal resistance from the array to that diode. The default is the one
      from the array to the ceramic (assumed), which is also the most allowed.
    maximum: 900

  dmd-drm,window-sensor:
    $ref: /schemas/types.yaml#/definitions/phandle
    description:
      The temperature of the window's edge, at the hottest of the datasheet's
      test points. Either a thermal zone, or a sensor whose first channel it is.

  dmd-drm,humidity-sensor:
    $ref: /schemas/types.yaml#/definitions/phandle
    description:
      A sensor of both the temperature and the relative humidity of the air
      around the DMD, such as an SHT3x or SHT4x.

  io-channels:
    description:
      Channels that measure the same, in the place of either of the two
      properties above.
    minItems: 1
    maxItems: 3

  io-channel-names:
    description:
      The temperature of the window, the temperature of the air, and the air's
      relative humidity.
    oneOf:
      - items:
          - const: window
      - items:
          - const: air
          - const: humidity
      - items:
          - const: window
          - const: air
          - const: humidity

  dmd-drm,derating-millicelsius:
    description:
      The long-term maximum of the array at landed duty cycles of 0, 10, 20, 25,
      30, 35, 40, 45 and 50 percent, in the place of the assumed curve. It may
      not fall, and neither end may exceed the datasheet's.
    minItems: 9
    maxItems: 9
    items:
      minimum: 10000
      maximum: 70000

  "#thermal-sensor-cells":
    description:
      Sensor 0 is the array's temperature. Sensor 1 is how far the light that is
      asked for would take the array past its limit, and is negative while there
      is room. With no cell there is only sensor 0.
    enum: [0, 1]

  optical-power-microwatt:
    description:
      Optical power that reaches the DMD at the full level, with the brightest
      choice of gates held open. Of a lamp behind a wheel, give the most that any
      segment passes.
    minimum: 1000
    maximum: 1000000000

  dmd-drm,uv-ppm:
    $ref: /schemas/types.yaml#/definitions/uint32
    description:
      Share of that power below 410 nm; for the DLP7000, below 400 nm. More than
      10000 of UV and IR together keep a DLP7000's array within 20 to 40 C.
    maximum: 1000000

  dmd-drm,uv-395-ppm:
    $ref: /schemas/types.yaml#/definitions/uint32
    description:
      Share below 395 nm. A lamp on a DLP470TE, DLP651LE or DLP670RE has this in
      the place of dmd-drm,uv-ppm, and needs no blue shares.
    maximum: 1000000

  dmd-drm,ir-ppm:
    $ref: /schemas/types.yaml#/definitions/uint32
    description: Share above 800 nm; for the DLP7000, above 700 nm
    maximum: 1000000

  dmd-drm,blue-ppm:
    $ref: /schemas/types.yaml#/definitions/uint32
    description: Share from 410 to 475 nm
    maximum: 1000000

  dmd-drm,deep-blue-ppm:
    $ref: /schemas/types.yaml#/definitions/uint32
    description: Share from 410 to 440 nm
    maximum: 1000000

  dmd-drm,violet-ppm:
    $ref: /schemas/types.yaml#/definitions/uint32
    description: Share from 400 to 420 nm. Any at all keeps the array within 20 to 30 C.
    maximum: 1000000

  dmd-drm,overfill-ppm:
    $ref: /schemas/types.yaml#/definitions/uint32
    description: Share that falls outside the array
    maximum: 900000

  dmd-drm,aperture-ppm:
    $ref: /schemas/types.yaml#/definitions/uint32
    description: Share that falls on the critical area of the window aperture
    maximum: 1000000

  dmd-drm,aperture-lit-ppm:
    $ref: /schemas/types.yaml#/definitions/uint32
    description: How much of that critical area it falls on
    minimum: 1000
    maximum: 1000000

  dmd-drm,primaries-ppm:
    $ref: /schemas/types.yaml#/definitions/uint32-array
    description:
      CIE 1931 x and y of the projected red, green and blue, for the EDID. The
      default is sRGB's.
    minItems: 6
    maxItems: 6
    items:
      maximum: 1000000

  dmd-drm,white-point-ppm:
    $ref: /schemas/types.yaml#/definitions/uint32-array
    description: The same of full white, which lies between those three
    minItems: 2
    maxItems: 2
    items:
      minimum: 200000
      maximum: 500000

  lamp-lit-gpios:
    description: The ballast's output that is active while the lamp burns
    maxItems: 1

  lamp-fan-gpios:
    description:
      Runs the lamp's fan. It is active from before a strike until the lamp has
      cooled down, and is left active if the driver goes before that.
    maxItems: 1

  dmd-drm,lamp-strike-ms:
    description: The longest time from enabling the ballast until the lamp is lit
    minimum: 100
    maximum: 60000

  dmd-drm,lamp-tries:
    $ref: /schemas/types.yaml#/definitions/uint32
    description: This many strikes that fail in a row are a fault.
    minimum: 1
    maximum: 10
    default: 3

  dmd-drm,lamp-retry-ms:
    description:
      The pause after a strike that has failed. The default, and the most, is
      the time to cool down.
    minimum: 500
    maximum: 3600000

  dmd-drm,lamp-warm-up-ms:
    description: From the lit signal until the light is steady
    minimum: 500
    maximum: 3600000

  dmd-drm,lamp-cool-down-ms:
    description: From going out until the lamp may be struck again, and needs no fan
    minimum: 1000
    maximum: 3600000

  default-brightness:
    $ref: /schemas/types.yaml#/definitions/uint32
    maximum: 65535
    default: 65535

  dmd-drm,rest-ms:
    description:
      How long the DMD stays powered in the dark after blanking. The default is
      60000, and with the controller wiring 5000.
    maximum: 86400000

  dmd-drm,self-recovery:
    type: boolean
    description:
      After a fault, the DMD powers up again and shows video without being
      asked, once the cause has gone. Leave it out if light that returns
      unannounced could harm somebody.

  width-mm:
    description: Width of the projected picture, where it is fixed
    maximum: 65535

  height-mm:
    description: Height of the projected picture, where it is fixed
    maximum: 65535

  display-timings:
    type: object
    description:
      The modes, as for any panel. Each has the array's size, or with an
      actuator twice that.

    properties:
      native-mode:
        $ref: /schemas/types.yaml#/definitions/phandle

    patternProperties:
      "^timing":
        type: object

        properties:
          clock-frequency:
            minimum: 786432
          hactive:
            $ref: /schemas/types.yaml#/definitions/uint32
          vactive:
            $ref: /schemas/types.yaml#/definitions/uint32

        patternProperties:
          "^[hv](front-porch|back-porch|sync-len)$":
            $ref: /schemas/types.yaml#/definitions/uint32
            maximum: 65535
          "^(hsync|vsync|de|pixelclk|syncclk)-active$":
            $ref: /schemas/types.yaml#/definitions/uint32
            description:
              Polarities, as in panel-timing.yaml. All but those of hsync and
              vsync must be the same in every timing. The serializer needs none.
            enum: [0, 1]

        required:
          - clock-frequency
          - hactive
          - hfront-porch
          - hsync-len
          - hback-porch
          - vactive
          - vfront-porch
          - vsync-len
          - vback-porch

        additionalProperties: false

    additionalProperties: false

  port:
    $ref: /schemas/graph.yaml#/properties/port
    description:
      The input, from a head of the serializer or, with the controller wiring,
      from any display output

required:
  - compatible
  - dmd-drm,temperature-sensor
  - optical-power-microwatt
  - dmd-drm,ir-ppm
  - dmd-drm,overfill-ppm

dependencies:
  dmd-drm,die-millicelsius-per-watt: ["dmd-drm,sensor-on-die"]
  dmd-drm,fan-min-rpm: ["dmd-drm,fan-sensor"]
  dmd-drm,fan-stalled-level-ppm: ["dmd-drm,fan-sensor"]
  dmd-drm,source-limits-millicelsius: ["dmd-drm,source-sensor"]
  dmd-drm,source-sensor: ["dmd-drm,source-limits-millicelsius"]
  dmd-drm,primaries-ppm: ["dmd-drm,white-point-ppm"]
  dmd-drm,white-point-ppm: ["dmd-drm,primaries-ppm"]
  io-channels: [io-channel-names]
  io-channel-names: [io-channels]

allOf:
  - if:
      properties:
        dmd-drm,light:
          contains:
            const: lamp
      required:
        - dmd-drm,light
    then:
      properties:
        compatible:
          not:
            contains:
              const: ti,dlp800re
        default-brightness: false
      required:
        - light-enable-gpios
        - lamp-lit-gpios
        - dmd-drm,lamp-strike-ms
        - dmd-drm,lamp-warm-up-ms
        - dmd-drm,lamp-cool-down-ms
    else:
      patternProperties:
        "^(dmd-drm,)?lamp-": false

  # The DLP7000's limits are the same for any source.
  - if:
      properties:
        compatible:
          not:
            contains:
              const: ti,dlp7000
        dmd-drm,light:
          contains:
            const: lamp
      required:
        - dmd-drm,light
    then:
      properties:
        dmd-drm,uv-ppm: false
      required:
        - dmd-drm,uv-395-ppm
    else:
      properties:
        dmd-drm,uv-395-ppm: false
      required:
        - dmd-drm,uv-ppm

  - if:
      properties:
        dmd-drm,wiring:
          not:
            contains:
              const: controller
    then:
      required:
        - display-timings
        - port

  - if:
      properties:
        compatible:
          contains:
            enum: ["ti,dlp670re", "ti,dlp800re"]
    then:
      properties:
        display-timings:
          patternProperties:
            "^timing":
              properties:
                hactive:
                  const: 1920
                vactive:
                  enum: [1200, 2400]

  - if:
      properties:
        compatible:
          contains:
            const: ti,dlp651le
    then:
      properties:
        display-timings:
          patternProperties:
            "^timing":
              properties:
                hactive:
                  const: 1280
                vactive:
                  enum: [800, 1600]

  - if:
      properties:
        compatible:
          contains:
            const: ti,dlp7000
    then:
      properties:
        display-timings:
          patternProperties:
            "^timing":
              properties:
                hactive:
                  const: 1024
                vactive:
                  enum: [768, 1536]
      required:
        - dmd-drm,violet-ppm

  - if:
      properties:
        compatible:
          contains:
            const: ti,dlp470te
    then:
      properties:
        display-timings:
          patternProperties:
            "^timing":
              properties:
                hactive:
                  enum: [1920, 3840]
                vactive:
                  enum: [1080, 2160, 4320]

  - if:
      properties:
        compatible:
          contains:
            enum: ["ti,dlp470te", "ti,dlp651le", "ti,dlp800re"]
      not:
        required:
          - dmd-drm,uv-395-ppm
    then:
      required:
        - dmd-drm,blue-ppm
        - dmd-drm,deep-blue-ppm

  - if:
      properties:
        compatible:
          contains:
            enum: ["ti,dlp651le", "ti,dlp800re"]
    then:
      required:
        - dmd-drm,aperture-ppm
        - dmd-drm,aperture-lit-ppm

  - if:
      properties:
        compatible:
          contains:
            enum: ["ti,dlp651le", "ti,dlp670re", "ti,dlp7000"]
    then:
      not:
        required:
          - dmd-drm,sensor-on-die

  # The default errs hot, which would hide a cold ceramic from these two.
  - if:
      required:
        - dmd-drm,sensor-on-die
      anyOf:
        - required: ["dmd-drm,window-sensor"]
        - required: ["dmd-drm,humidity-sensor"]
        - required: [io-channels]
    then:
      required:
        - dmd-drm,die-millicelsius-per-watt

  - if:
      properties:
        io-channel-names:
          contains:
            const: window
      required:
        - io-channel-names
    then:
      properties:
        dmd-drm,window-sensor: false

  - if:
      properties:
        io-channel-names:
          contains:
            const: humidity
      required:
        - io-channel-names
    then:
      properties:
        dmd-drm,humidity-sensor: false

additionalProperties: true
