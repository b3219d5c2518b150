# SPDX-License-Identifier: GPL-2.0-only
%YAML 1.2
---
$id: http://devicetree.org/schemas/ti,dmd-serializer-common.yaml#
$schema: http://devicetree.org/meta-schemas/core.yaml#

title: Texas Instruments DMDs behind the serializer, common properties

maintainers:
  - dmd-drm maintainers <maintainers@dmd-drm.example>

description:
  What the switched and the chipset wiring share, since in both the serializer
  makes the bit planes and gates the light.

select: false

properties:
  logic-supply:
    description:
      The one supply of both the logic and the LVDS receivers. It alone may be
      shared or always on.

  dmd-drm,light:
    $ref: /schemas/types.yaml#/definitions/string
    description:
      The kind of light. gated is red, green and blue sources that the serializer
      switches. constant is a source that it cannot switch, so the mirrors alone
      time the light. wheel is a gated laser on a phosphor wheel. lamp is an arc
      lamp, which the mirrors alone time too.
    enum: [gated, constant, wheel, lamp]
    default: gated

  light-enable-gpios:
    description: While this is inactive, a constant source or a lamp gives no light.
    maxItems: 1

  dmd-drm,light-on-us:
    description: From making the enable active until the light is at full power
    maximum: 1000000
    default: 0

  dmd-drm,light-off-us:
    description: From making the enable inactive until there is no light
    maximum: 1000000
    default: 0

  dmd-drm,park-in-light:
    type: boolean
    description:
      The optics have a dump for the beam that parked mirrors reflect. So where
      the light cannot be blocked, the mirrors park after their rest as usual,
      and do not stay off for ever.

  dmd-drm,lamp-linger-ms:
    description:
      How long a lamp burns on when its light is no longer wanted, so that a
      modeset or a short blank costs no strike
    maximum: 3600000
    default: 30000

  shutter-gpios:
    description:
      Opens a shutter between the source and the DMD while it is active. The
      shutter must close when the line is not driven.
    maxItems: 1

  shutter-closed-gpios:
    description: An input that is active only while the shutter is fully closed
    maxItems: 1

  dmd-drm,shutter-open-us:
    description: The longest time from making shutter-gpios active until it is fully open
    minimum: 100
    maximum: 1000000

  dmd-drm,shutter-close-us:
    description: The longest time from making shutter-gpios inactive until it is fully closed
    minimum: 100
    maximum: 1000000

  colour-wheel:
    type: object
    additionalProperties: false
    description:
      The colour wheel, whose index and motor are wired to the serializer. The
      wheel light needs one, and a lamp may have one.

    properties:
      dmd-drm,segments:
        $ref: /schemas/types.yaml#/definitions/non-unique-string-array
        description:
          In the order in which they pass the beam. There must be a red, a green
          and a blue one.
        minItems: 3
        maxItems: 8
        items:
          enum: [red, green, blue, white, yellow]

      dmd-drm,segment-degrees:
        $ref: /schemas/types.yaml#/definitions/uint32-array
        description:
          Each segment's angle, from its boundary to the next. They add up to 360.
        minItems: 3
        maxItems: 8
        items:
          minimum: 2
          maximum: 356

      dmd-drm,spoke-degrees:
        $ref: /schemas/types.yaml#/definitions/uint32-array
        description:
          The angle for which the beam falls on two segments at once. It is
          centred on their boundary. Give one for all, or one for the boundary at
          which each segment begins.
        minItems: 1
        maxItems: 8
        items:
          minimum: 1
          maximum: 30

      dmd-drm,index-offset-millidegrees:
        $ref: /schemas/types.yaml#/definitions/uint32
        description:
          How far the wheel turns from the index's rising edge until the boundary
          at which the first segment begins is in the middle of the beam
        maximum: 359999

      dmd-drm,turns-per-frame:
        $ref: /schemas/types.yaml#/definitions/uint32-matrix
        description:
          The wheel's speed at each frame rate, which must come to between 3600
          and 14400 rpm. <50 5 2> is five turns in two frames at 50 Hz. A mode
          takes the row that is within 2% of its rate, and is left out if there
          is none.
        minItems: 1
        maxItems: 8
        items:
          items:
            - description: The frame rate in Hz
              maximum: 240
            - description: The wheel makes this many turns
              minimum: 1
            - description: in this many frames
              enum: [1, 2]

      dmd-drm,top-rpm:
        $ref: /schemas/types.yaml#/definitions/uint32
        description:
          The wheel's speed when the serializer's speed output is at its highest.
          It must be 5% above every speed that is used.
        minimum: 3600
        maximum: 60000
        default: 16000

      dmd-drm,time-constant-ms:
        description:
          The time in which the wheel makes up 63% of a step of the speed output.
          The real time may be from half of this to four times as much.
        minimum: 50
        maximum: 10000
        default: 500

      dmd-drm,lock-window-millidegrees:
        $ref: /schemas/types.yaml#/definitions/uint32
        description:
          How early or late the index may come while the light stays on. Each
          side of each spoke is kept dark for 1.25 times this angle.
        minimum: 100
        maximum: 10000
        default: 2000

      dmd-drm,lock-timeout-ms:
        description: A wheel that takes longer than this to lock is a fault.
        minimum: 1000
        maximum: 120000
        default: 10000

    required:
      - dmd-drm,segments
      - dmd-drm,segment-degrees
      - dmd-drm,spoke-degrees
      - dmd-drm,index-offset-millidegrees
      - dmd-drm,turns-per-frame

  dmd-drm,watchdog-ms:
    description: How long the light stays on after the kernel has stopped
    minimum: 1000
    maximum: 10000
    default: 2000

  dmd-drm,colour-shares-percent:
    description:
      Red, green and blue's shares of the lit time, which add up to 100. Each is
      at least 1, unless one colour has it all, as on a head of a three-chip engine.
    minItems: 3
    maxItems: 3
    items:
      minimum: 0
      maximum: 100

  dmd-drm,colour-shares-ppm:
    $ref: /schemas/types.yaml#/definitions/uint32-array
    description: The same in finer steps, which add up to 1000000
    minItems: 3
    maxItems: 3
    items:
      minimum: 0
      maximum: 1000000

  nvmem-cells:
    description:
      This unit's calibrated colour shares, in a record of 56 bytes. While the cell
      has no valid record, the shares above are used.
    maxItems: 1

  nvmem-cell-names:
    const: white-balance

  dmd-drm,min-pulse-ns:
    description: The shortest pulse that the light makes
    minimum: 1
    maximum: 1000000

  dmd-drm,source-microwatts:
    $ref: /schemas/types.yaml#/definitions/uint32-array
    description:
      Optical power that reaches the DMD at the full level from red, from green
      and from blue, each with only its own gate open. Without this, each heats
      the array as the whole optical-power-microwatt does.
    minItems: 3
    maxItems: 3
    items:
      minimum: 1
      maximum: 1000000000

  dmd-drm,interlock:
    type: boolean
    description:
      An interlock is wired to the serializer's input. A serializer before 1.2
      has none, and is then accepted only with interlock-gpios.

  dmd-drm,red-curve:
    $ref: /schemas/types.yaml#/definitions/uint32-matrix
    description: As dmd-drm,light-curve, for the red source alone.
    minItems: 2
    maxItems: 32
    items:
      minItems: 2
      maxItems: 2
      items:
        maximum: 1000000

  dmd-drm,green-curve:
    $ref: /schemas/types.yaml#/definitions/uint32-matrix
    description: As dmd-drm,light-curve, for the green source alone.
    minItems: 2
    maxItems: 32
    items:
      minItems: 2
      maxItems: 2
      items:
        maximum: 1000000

  dmd-drm,blue-curve:
    $ref: /schemas/types.yaml#/definitions/uint32-matrix
    description: As dmd-drm,light-curve, for the blue source alone.
    minItems: 2
    maxItems: 32
    items:
      minItems: 2
      maxItems: 2
      items:
        maximum: 1000000

  dmd-drm,sources-together:
    type: boolean
    description:
      The light's supply can run red, green and blue at once, each as bright as
      it is alone, so video may have a white segment. optical-power-microwatt
      and the shares of its bands must be those of all three.

  dmd-drm,picture-mode:
    $ref: /schemas/types.yaml#/definitions/string
    description:
      What the projector's video is arranged for. smooth is the steadiest, full
      gives more light, and bright adds a white segment.
    enum: [smooth, full, bright]
    default: smooth

  dmd-drm,patterns-only:
    type: boolean
    description:
      The DMD is no display. Its light exposes something, such as resin or a
      specimen, and may be on only for patterns that a program has asked for.

  dmd-drm,pipelined-flips:
    type: boolean
    description:
      Nothing on this board takes a page flip's event for the start of its light,
      which may therefore come one frame later. A frame can then be handed over
      just before the vblank.

  dmd-drm,frame-signal:
    $ref: /schemas/types.yaml#/definitions/string
    description:
      What the equipment on the trigger output needs during video. A camera takes
      a pulse at the start of each frame. An emitter for stereo glasses takes a
      level that is high for the left eye and low for the right.
    enum: [none, pulse, stereo]
    default: none

  dmd-drm,stereo-blank-ns:
    description:
      From a change of that level until the glasses have switched. The light is
      off meanwhile. The default is assumed.
    maximum: 4000000
    default: 500000

  dmd-drm,switching-time-ns:
    description:
      The mirrors' switching time. The DLP470TE's default of 12500 is assumed;
      for the other parts it may only be longer than the datasheet's.
    minimum: 4000
    maximum: 100000

  dmd-drm,group-reset-ns:
    description: The least time from one group's reset to the next, on a DLP7000
    minimum: 4500
    maximum: 100000
    default: 4500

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

  dmd-drm,shift-lit-ns:
    description:
      The image is so near its place at the slow ends of its move that video may
      be lit there. Together they are at most dmd-drm,shift-blank-ns. Without
      this, the whole move is dark.
    items:
      - description: How much of the start of the move may be lit
        maximum: 4000000
      - description: How much of its end may be lit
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

  dmd-drm,rest-mode:
    $ref: /schemas/types.yaml#/definitions/string
    description: Whether resting mirrors run at 50/50, or at the inverse of their wear
    enum: [even, inverse]
    default: even

required:
  - dmd-drm,min-pulse-ns

oneOf:
  - required: ["dmd-drm,colour-shares-percent"]
  - required: ["dmd-drm,colour-shares-ppm"]

dependencies:
  dmd-drm,light-on-us: [light-enable-gpios]
  dmd-drm,light-off-us: [light-enable-gpios]
  shutter-gpios: ["dmd-drm,shutter-open-us", "dmd-drm,shutter-close-us"]
  shutter-closed-gpios: [shutter-gpios]
  dmd-drm,shutter-open-us: [shutter-gpios]
  dmd-drm,shutter-close-us: [shutter-gpios]
  nvmem-cells: [nvmem-cell-names]
  dmd-drm,sensor-needs-logic: [logic-supply]
  dmd-drm,shift-lit-ns: ["dmd-drm,shift-order"]
  dmd-drm,shift-order: ["dmd-drm,shift-lead-ns", "dmd-drm,shift-blank-ns"]

allOf:
  - if:
      required: ["dmd-drm,light"]
      properties:
        dmd-drm,light:
          const: wheel
    then:
      required: [colour-wheel]

  - if:
      properties:
        dmd-drm,light:
          enum: [gated, constant]
    then:
      not:
        required: [colour-wheel]

  - if:
      properties:
        dmd-drm,light:
          enum: [gated, wheel]
    then:
      not:
        anyOf:
          - required: [light-enable-gpios]
          - required: [shutter-gpios]
          - required: ["dmd-drm,park-in-light"]

  - if:
      properties:
        dmd-drm,picture-mode:
          const: bright
      required:
        - dmd-drm,picture-mode
      not:
        required: [colour-wheel]
    then:
      required:
        - dmd-drm,sources-together

  - if:
      properties:
        compatible:
          not:
            contains:
              const: ti,dlp470te
    then:
      not:
        required:
          - dmd-drm,shift-order
      properties:
        dmd-drm,switching-time-ns:
          minimum: 10000

  - if:
      properties:
        compatible:
          not:
            contains:
              const: ti,dlp7000
    then:
      not:
        required:
          - dmd-drm,group-reset-ns

additionalProperties: true
