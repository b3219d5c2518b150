# SPDX-License-Identifier: GPL-2.0-only
%YAML 1.2
---
$id: http://devicetree.org/schemas/ti,dmd-controller.yaml#
$schema: http://devicetree.org/meta-schemas/core.yaml#

title: Texas Instruments DMDs, controller wiring

maintainers:
  - dmd-drm maintainers <maintainers@dmd-drm.example>

description:
  A DMD behind TI's display controller, such as a DLPC4430, which makes the rails
  and the bit planes from ordinary video. No command is sent to the controller.
  With a port, the node is a panel for the display output that the port leads
  to. Without one, the video comes through an HDMI or DisplayPort receiver, whose
  EDID gives the modes.

select:
  properties:
    compatible:
      contains:
        enum:
          - ti,dlp470te
          - ti,dlp651le
          - ti,dlp670re
          - ti,dlp7000
          - ti,dlp800re
    dmd-drm,wiring:
      contains:
        const: controller
  required:
    - compatible
    - dmd-drm,wiring

properties:
  compatible:
    description: No display controller drives a DLP7000.
    enum:
      - ti,dlp470te
      - ti,dlp651le
      - ti,dlp670re
      - ti,dlp800re

  dmd-drm,wiring:
    $ref: /schemas/types.yaml#/definitions/string
    description: Selects this wiring
    const: controller

  power-supply:
    description: The supply of the controller's board, where Linux can switch it

  enable-gpios:
    description:
      Active to start the controller. When it goes inactive, the controller parks
      the mirrors and takes the rails down.
    maxItems: 1

  ready-gpios:
    description: Active while the controller runs the DMD
    maxItems: 1

  dmd-drm,start-up-ms:
    description:
      From enable until the controller runs the DMD. It is waited out in full, or
      with ready-gpios is the longest wait for that line.
    minimum: 1
    maximum: 60000

  dmd-drm,park-ms:
    description: From the end of enable until the controller's power may go
    minimum: 1
    maximum: 5000

  dmd-drm,boot-hold-ms:
    description:
      At boot, a controller that is running is taken over and any other is
      started. It is powered down again if no picture has been asked for after
      this long. With 0, it is off until a picture is asked for.
    maximum: 600000
    default: 60000

  signal-present-gpios:
    description:
      For a node with no port. Active while the HDMI or DisplayPort receiver
      passes video to the controller. Power and light follow it.
    maxItems: 1

  dmd-drm,connector:
    $ref: /schemas/types.yaml#/definitions/string
    description:
      For a node with no port. The output that feeds the receiver, such as
      HDMI-A-1, so that software can find the picture that the DMD shows.
    pattern: "^[A-Za-z][A-Za-z0-9-]*-[0-9]+$"

  dmd-drm,light:
    $ref: /schemas/types.yaml#/definitions/string
    description:
      What sets the light's power. If the controller does, Linux cannot dim it,
      and keeps the limit on heat by going dark. Without light-enable-gpios, that
      means stopping the controller. A lamp is one whose ballast Linux runs.
    enum: [pwm, controller, lamp]
    default: pwm

  pwms:
    description: Sets the light's power, which follows the duty cycle in proportion
    maxItems: 1

  light-enable-gpios:
    description: While this is inactive there is no light, whatever the PWM does.
    maxItems: 1

  light-watchdog-gpios:
    description:
      Toggles while the DMD is being watched and all is well, for a circuit that
      cuts the light when it stops.
    maxItems: 1

  dmd-drm,landed-duty-ppm:
    $ref: /schemas/types.yaml#/definitions/uint32
    description:
      The share of its life that the most one-sided mirror spends on its lesser
      side, by which the array's long-term maximum is derated. 0 is 100/0, the
      worst, and 500000 is 50/50. Where wear is estimated from the picture, it
      stands for the time in which the picture is not known.
    maximum: 500000
    default: 0

  dmd-drm,colour-shares-percent:
    description:
      Red, green and blue's shares of the controller's frame, which add up to 100.
      With these, each mirror's wear is estimated from the picture.
    minItems: 3
    maxItems: 3
    items:
      minimum: 1
      maximum: 98

  dmd-drm,gamma-hundredths:
    $ref: /schemas/types.yaml#/definitions/uint32
    description:
      The power to which the controller raises a pixel's value. 220 is typical,
      and 100 is none.
    minimum: 100
    maximum: 300

  dmd-drm,wear-averaging-sec:
    description: Time constant of each mirror's landed duty cycle, in running time
    minimum: 1
    default: 3600000

  data-mapping:
    $ref: /schemas/types.yaml#/definitions/string
    description:
      The controller's input is LVDS, with this mapping. Without it the input is
      parallel RGB of 24 bits.
    enum: [jeida-18, jeida-24, vesa-24]

  rotation:
    $ref: /schemas/types.yaml#/definitions/uint32
    description:
      As for any panel, the degrees by which the projected picture is turned
      counter-clockwise. A projector that hangs from the ceiling has 180.
    enum: [0, 90, 180, 270]

  ports:
    $ref: /schemas/graph.yaml#/properties/ports
    description:
      In the place of port, two LVDS links. One carries the odd pixels of each
      row and the other the even ones.
    unevaluatedProperties: false

    patternProperties:
      "^port@[01]$":
        $ref: /schemas/graph.yaml#/$defs/port-base
        unevaluatedProperties: false

        properties:
          dual-lvds-odd-pixels:
            type: boolean
          dual-lvds-even-pixels:
            type: boolean

    required:
      - port@0
      - port@1

    oneOf:
      - properties:
          port@0:
            properties:
              dual-lvds-even-pixels: false
            required: [dual-lvds-odd-pixels]
          port@1:
            properties:
              dual-lvds-odd-pixels: false
            required: [dual-lvds-even-pixels]
      - properties:
          port@0:
            properties:
              dual-lvds-odd-pixels: false
            required: [dual-lvds-even-pixels]
          port@1:
            properties:
              dual-lvds-even-pixels: false
            required: [dual-lvds-odd-pixels]

required:
  - dmd-drm,wiring
  - enable-gpios
  - dmd-drm,start-up-ms
  - dmd-drm,park-ms

dependencies:
  dmd-drm,colour-shares-percent: ["dmd-drm,gamma-hundredths"]
  dmd-drm,gamma-hundredths: ["dmd-drm,colour-shares-percent"]
  dmd-drm,wear-averaging-sec: ["dmd-drm,colour-shares-percent"]
  dmd-drm,sensor-needs-logic: [power-supply]
  ports: [data-mapping]

allOf:
  - $ref: ti,dmd-common.yaml#

  # Only the serializer shows stereo pairs.
  - properties:
      display-timings:
        type: object
        patternProperties:
          "^timing":
            type: object
            properties:
              vactive:
                enum: [800, 1080, 1200, 2160]

  - if:
      properties:
        dmd-drm,light:
          contains:
            enum: [controller, lamp]
      required:
        - dmd-drm,light
    then:
      properties:
        pwms: false
        default-brightness: false
    else:
      required:
        - pwms
        - light-enable-gpios

  - if:
      anyOf:
        - required: [port]
        - required: [ports]
    then:
      properties:
        signal-present-gpios: false
        dmd-drm,connector: false
      required:
        - display-timings
    else:
      properties:
        rotation: false

  - not:
      required: [port, ports]

unevaluatedProperties: false

examples:
  - |
    #include <dt-bindings/gpio/gpio.h>

    dmd {
        compatible = "ti,dlp670re";
        dmd-drm,wiring = "controller";

        power-supply = <&reg_12v>;
        enable-gpios = <&gpio 1 GPIO_ACTIVE_HIGH>;
        ready-gpios = <&gpio 5 GPIO_ACTIVE_HIGH>;
        dmd-drm,start-up-ms = <25000>;
        dmd-drm,park-ms = <500>;
        data-mapping = "vesa-24";

        dmd-drm,temperature-sensor = <&tmp411>;
        dmd-drm,sensor-needs-logic;
        dmd-drm,landed-duty-ppm = <250000>;

        pwms = <&pwm 0 50000 0>;
        light-enable-gpios = <&gpio 2 GPIO_ACTIVE_HIGH>;
        optical-power-microwatt = <25000000>;
        dmd-drm,uv-ppm = <20>;
        dmd-drm,ir-ppm = <60>;
        dmd-drm,overfill-ppm = <163000>;

        display-timings {
            timing0 {
                clock-frequency = <154000000>;
                hactive = <1920>;
                hfront-porch = <48>;
                hsync-len = <32>;
                hback-porch = <80>;
                vactive = <1200>;
                vfront-porch = <3>;
                vsync-len = <6>;
                vback-porch = <26>;
                hsync-active = <1>;
                vsync-active = <0>;
                de-active = <1>;
            };
        };

        port {
            endpoint {
                remote-endpoint = <&lvds_out>;
            };
        };
    };
