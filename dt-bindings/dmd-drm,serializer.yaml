# SPDX-License-Identifier: GPL-2.0-only
%YAML 1.2
---
$id: http://devicetree.org/schemas/dmd-drm,serializer.yaml#
$schema: http://devicetree.org/meta-schemas/core.yaml#

title: DMD serializer

maintainers:
  - dmd-drm maintainers <maintainers@dmd-drm.example>

description:
  An FPGA core that stores bit planes and plays them to as many as four digital
  micromirror devices, one on each head. Its registers tell its version, its
  number of heads and the geometry and link that each head was built for. A
  head without a port is not used.

properties:
  compatible:
    const: dmd-drm,serializer

  reg:
    description:
      The core's registers. If a head's stream comes from a memory-mapped FIFO,
      which a general-purpose DMA controller writes to, that FIFO follows.
    minItems: 1
    maxItems: 5

  reg-names:
    minItems: 1
    items:
      - const: core
      - enum: [head0, head1, head2, head3]
      - enum: [head1, head2, head3]
      - enum: [head2, head3]
      - const: head3

  reg-io-width:
    description:
      The bytes in each word that a DMA controller writes to a head's port. The
      default is the most that the controller offers, up to 16.
    enum: [4, 8, 16]

  dmd-drm,burst-bytes:
    description:
      The room that a head's port has whenever it requests data. With more than
      32, the DMA controller must be able to end a transfer with a short burst.
    $ref: /schemas/types.yaml#/definitions/uint32
    enum: [32, 64, 128, 256, 512]
    default: 32

  interrupts:
    maxItems: 1

  clocks:
    description:
      Those of the core's clocks that Linux could stop. All are kept running for
      as long as the core is in use.
    minItems: 1
    maxItems: 4

  clock-names:
    minItems: 1
    maxItems: 4
    items:
      enum: [bus, store, tick, dclk]

  resets:
    description:
      The core's resetn. It is released once the clocks run, and is never
      asserted, so it may be shared with the rest of the FPGA.
    maxItems: 1

  memory-region:
    description:
      For a core whose stores are in the SoC's memory, a reserved region with
      reg and no-map that contains the stores of all heads. The core is built
      with their address and size.
    maxItems: 1

  dmas:
    description: A memory-to-device channel for the stream of each head in use
    minItems: 1
    maxItems: 4

  dma-names:
    minItems: 1
    maxItems: 4
    items:
      enum: [head0, head1, head2, head3]

  dma-coherent: true

  ports:
    $ref: /schemas/graph.yaml#/properties/ports
    unevaluatedProperties: false

    patternProperties:
      "^port@[0-3]$":
        $ref: /schemas/graph.yaml#/properties/port
        description: The link from the head of that number to its DMD

    anyOf:
      - required: [port@0]
      - required: [port@1]
      - required: [port@2]
      - required: [port@3]

required:
  - compatible
  - reg
  - interrupts
  - dmas
  - dma-names
  - ports

additionalProperties: false

examples:
  - |
    display-controller@a0000000 {
        compatible = "dmd-drm,serializer";
        reg = <0xa0000000 0x5000>;
        interrupts = <89>;
        clocks = <&clkc 71>, <&clkc 72>;
        clock-names = "bus", "tick";
        dmas = <&axi_dma 0>;
        dma-names = "head0";

        ports {
            #address-cells = <1>;
            #size-cells = <0>;

            port@0 {
                reg = <0>;

                endpoint {
                    remote-endpoint = <&dmd_in>;
                };
            };
        };
    };
