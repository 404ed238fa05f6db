/* Asks tables of addresses as a network program would: a map of both families, a map of IPv4, and bare IPv4 keys. */
#include "both.h"
#include "four.h"
#include "hosts.h"

#include <arpa/inet.h>
#include <assert.h>
#include <stdio.h>

int main(void) {
    struct in_addr listed, absent;
    struct in6_addr mapped, six;
    assert(inet_pton(AF_INET, "8.8.4.4", &listed) == 1 && inet_pton(AF_INET, "4.4.8.8", &absent) == 1);
    assert(inet_pton(AF_INET6, "::ffff:8.8.4.4", &mapped) == 1 && inet_pton(AF_INET6, "2001:db8::1", &six) == 1);

    both_value both;
    both_key wide;
    assert(both_get_ip(&listed, sizeof listed, &both) && both.column2 == 4);
    assert(both_get_ip(&six, sizeof six, &both) && both.column2 == 6);
    assert(both_get_ip(&mapped, sizeof mapped, &both) && both.column2 == 4);
    assert(!both_get_ip(&absent, sizeof absent, &both) && !both_get_ip("8.8.4.4", 7, &both));
    assert(both_ip_key(&listed, sizeof listed, &wide) && wide == 0xffff08080404 && both_get(wide, &both));

    four_value four;
    four_key narrow;
    assert(four_get_ip(&listed, sizeof listed, &four) && four.column2 == 4);
    assert(four_get_ip(&mapped, sizeof mapped, &four) && !four_get_ip(&six, sizeof six, &four));
    assert(four_ip_key(&mapped, sizeof mapped, &narrow) && narrow == 0x08080404 && !four_ip_key(&six, sizeof six, &narrow));

    assert(hosts_ip_key(&listed, sizeof listed, &narrow) && hosts_find(hosts_embedded(), narrow) == 1);
    puts("exact");
    return 0;
}
