/* SPDX-License-Identifier: GPL-2.0-only */
/* A simulated DMD is always on the first head of its serializer. */
#ifndef LIBDMD_SIM_LINUX_OF_GRAPH_H
#define LIBDMD_SIM_LINUX_OF_GRAPH_H

struct of_endpoint {
	unsigned int port;
};

#define of_graph_is_present(node)		(!!(node))
#define of_graph_get_endpoint_by_regs(node, ...) (node)
#define of_graph_get_remote_endpoint(node)	(node)
#define of_graph_parse_endpoint(node, endpoint)	((endpoint)->port = !(node))

#endif
