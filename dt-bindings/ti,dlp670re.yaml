# SPDX-License-Identifier: GPL-2.0-only
%YAML 1.2
---
$id: http://devicetree.org/schemas/ti,dlp670re.yaml#
$schema: http://devicetree.org/meta-schemas/core.yaml#

title: Texas Instruments digital micromirror devices

maintainers:
  - dmd-drm maintainers <maintainers@dmd-drm.example>

description:
  A digital micromirror device (DMD), with the supplies, temperature sensor,
  light and optical engine around it. The limits that protect it are computed
  from these figures, so each has to be the board's worst case.

properties:
  compatible:
    enum:
      - ti,dlp470te
      - ti,dlp651le
      - ti,dlp670re
      - ti,dlp7000
      - ti,dlp800re

  logic-supply:
    description:
      The one supply of both the logic and the LVDS receivers. It alone may be
      shared or always on.

  voffset-supply:
    description: VOFFSET, which some datasheets call VCC2

  vbias-supply:
    description: VBIAS, of the DMD or of its reset driver

  vreset-supply:
    description: VRESET, of the DMD or of its reset driver, as a magnitude

  dmd-drm,ramp-up-us:
    description:
      For logic, VOFFSET, VBIAS and VRESET, the time from switching it on until
      it has settled.
    minItems: 4
    maxItems: 4
    items:
      minimum: 50
      maximum: 5000000

  dmd-drm,discharge-us:
    description:
      For the same four, the time from switching it off until it has
      discharged. For a high rail that is within 4.0 V of ground, a level which
      is given for the DLP670RE and assumed for the others.
    minItems: 4
    maxItems: 4
    items:
      minimum: 500
      maximum: 5000000

  dmd-drm,voffset-delay-us:
    description:
      From VOFFSET settled until VBIAS and VRESET start. The default is 2000 for
      the DLP470TE and (assumed) the DLP651LE, and otherwise 0.
    maximum: 5000000

  powerdown-gpios:
    description: PWRDNZ, which is active low
    maxItems: 1

  reset-oe-gpios:
    description: RESET_OEZ, which is active low
    maxItems: 1

  power-good-gpios:
    description: Active while every rail that is switched on is within its range
    maxItems: 1

  dmd-drm,power-good-needs-all-rails:
    type: boolean
    description:
      Power-good becomes active only once all four rails are on. A rail that
      fails to come up is then not noticed before the next one starts.

  power-fail-gpios:
    description: Active when the board's input power is failing
    maxItems: 1

  dmd-drm,watchdog-ms:
    description: How long the light stays on after the kernel has stopped
    minimum: 1000
    maximum: 10000
    default: 2000

  dmd-drm,temperature-sensor:
    $ref: /schemas/types.yaml#/definitions/phandle
    description:
      The temperature of the ceramic at test point 1. Either a thermal zone
      whose sensor is an I2C or platform device, or a TMP401, TMP411 or TMP451,
      of which the remote channel is read.

  dmd-drm,sensor-on-die:
    type: boolean
    description: The sensor reads the DMD's own thermal diode instead.

  dmd-drm,die-millicelsius-per-watt:
    $ref: /schemas/types.yaml#/definitions/uint32
    description:
      Thermal resistance from the array to that diode. The default is the one
      from the array to the ceramic (assumed), which is also the most allowed.
    maximum: 900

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
    description: The node is a sensor of the array's temperature.
    const: 0

  optical-power-microwatt:
    description:
      Optical power that reaches the DMD at the full level, with the brightest
      choice of gates held open. The source is solid-state.
    minimum: 1000
    maximum: 1000000000

  dmd-drm,uv-ppm:
    $ref: /schemas/types.yaml#/definitions/uint32
    description: Share of that power below 410 nm; for the DLP7000, below 400 nm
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

  default-brightness:
    $ref: /schemas/types.yaml#/definitions/uint32
    maximum: 65535
    default: 65535

  dmd-drm,colour-shares-percent:
    description: Red, green and blue's shares of the lit time, which add up to 100
    minItems: 3
    maxItems: 3
    items:
      minimum: 1
      maximum: 98

  dmd-drm,min-pulse-ns:
    description: The shortest pulse that the light makes
    minimum: 1
    maximum: 1000000

  dmd-drm,switching-time-ns:
    description:
      The mirrors' switching time. The DLP470TE's default of 12500 is assumed;
      for the other parts it may only be longer than the datasheet's.
    minimum: 4000
    maximum: 100000

  dmd-drm,shift-order:
    $ref: /schemas/types.yaml#/definitions/uint32-array
    description:
      A pixel-shift actuator is fitted, and its steps 0 to 3 put the image at
      these four places. 0 is not displaced, 1 is half a mirror towards the last
      column, 2 is half a mirror towards the last row, and 3 is both.
    minItems: 4
    maxItems: 4
    items:
      maximum: 3

  dmd-drm,shift-lead-ns:
    description: From a change of step until the image begins to move
    maximum: 4000000

  dmd-drm,shift-blank-ns:
    description: From then until the image is at rest
    maximum: 4000000

  dmd-drm,mounting:
    $ref: /schemas/types.yaml#/definitions/string
    description:
      Where the projector is. The picture is mirrored left to right for rear,
      top to bottom for rear-ceiling, and both ways for ceiling.
    enum: [front, rear, ceiling, rear-ceiling]
    default: front

  dmd-drm,wear-averaging-sec:
    description: Time constant of each mirror's landed duty cycle, in running time
    minimum: 1
    default: 3600000

  dmd-drm,rest-ms:
    description: How long the mirrors run in the dark after blanking, before they park
    maximum: 86400000
    default: 60000

  dmd-drm,rest-mode:
    $ref: /schemas/types.yaml#/definitions/string
    description: Whether they run at 50/50 meanwhile, or at the inverse of their wear
    enum: [even, inverse]
    default: even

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
      actuator twice that. The porches matter only to the frame rate.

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
    description: The link from a head of the serializer

required:
  - compatible
  - logic-supply
  - voffset-supply
  - vbias-supply
  - vreset-supply
  - dmd-drm,ramp-up-us
  - dmd-drm,discharge-us
  - powerdown-gpios
  - dmd-drm,temperature-sensor
  - optical-power-microwatt
  - dmd-drm,uv-ppm
  - dmd-drm,ir-ppm
  - dmd-drm,overfill-ppm
  - dmd-drm,colour-shares-percent
  - dmd-drm,min-pulse-ns
  - display-timings
  - port

dependencies:
  dmd-drm,die-millicelsius-per-watt: ["dmd-drm,sensor-on-die"]
  dmd-drm,power-good-needs-all-rails: [power-good-gpios]
  dmd-drm,shift-order: ["dmd-drm,shift-lead-ns", "dmd-drm,shift-blank-ns"]

allOf:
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
                  const: 1200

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
                  const: 800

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
                  const: 768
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
                  enum: [1080, 2160]
        dmd-drm,voffset-delay-us:
          minimum: 1000
      required:
        - reset-oe-gpios
    else:
      not:
        required:
          - dmd-drm,shift-order
      properties:
        dmd-drm,switching-time-ns:
          minimum: 10000

  - if:
      properties:
        compatible:
          contains:
            enum: ["ti,dlp470te", "ti,dlp651le", "ti,dlp800re"]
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

additionalProperties: false

examples:
  - |
    #include <dt-bindings/gpio/gpio.h>

    dmd {
        compatible = "ti,dlp670re";

        logic-supply = <&reg_3v3>;
        voffset-supply = <&reg_8v5>;
        vbias-supply = <&reg_16v>;
        vreset-supply = <&reg_minus_10v>;
        dmd-drm,ramp-up-us = <1000 3000 3000 3000>;
        dmd-drm,discharge-us = <5000 20000 40000 20000>;
        powerdown-gpios = <&gpio 4 GPIO_ACTIVE_LOW>;

        dmd-drm,temperature-sensor = <&tmp411>;

        optical-power-microwatt = <25000000>;
        dmd-drm,uv-ppm = <20>;
        dmd-drm,ir-ppm = <60>;
        dmd-drm,overfill-ppm = <163000>;
        dmd-drm,colour-shares-percent = <30 45 25>;
        dmd-drm,min-pulse-ns = <1000>;
        dmd-drm,mounting = "ceiling";

        display-timings {
            timing0 {
                clock-frequency = <150000000>;
                hactive = <1920>;
                hfront-porch = <8>;
                hsync-len = <32>;
                hback-porch = <40>;
                vactive = <1200>;
                vfront-porch = <3>;
                vsync-len = <6>;
                vback-porch = <41>;
            };
        };

        port {
            endpoint {
                remote-endpoint = <&serializer_out>;
            };
        };
    };
