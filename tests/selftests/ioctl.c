// SPDX-License-Identifier: GPL-2.0
/* /dev/mlcache-control refuses whatever is wrong, and the loaded model stays. */
#include <fcntl.h>
#include <linux/capability.h>
#include <linux/unaligned.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <sys/sysmacros.h>

#include "device/control.h"
#include "device/mapper.h"
#include "kselftest_harness.h"
#include "uapi/mlcache.h"

#define NAME "ioctl"
#define ORIGIN "/dev/vdc"
#define POLICY "svm-lru"
#define TIMEOUT 300 /* seconds, for the debug kernel on a busy machine */

/* Places in the model file, which is a fixed format. */
enum { AT_CHECKSUM = 8, AT_VERSION = 12, AT_POLICY = 16, AT_LENGTH = 40, AT_RESERVED = 44 };
enum { AT_PAYLOAD = 48 };

static u8 loaded[MLCACHE_MODEL_MAX_BYTES], file[MLCACHE_MODEL_MAX_BYTES + 1];

/* The cache holds @loaded. @io offers @file, which is a different model of the same length. */
FIXTURE(control)
{
	struct device device;
	struct mlcache_model_io io;
	struct mlcache_record_start start;
	char description[DEVICE_TEXT];
	u32 bytes;
	int fd;
};

static u32 make_model(u8 *buffer, u64 blocks)
{
	struct mlc_model *model = mlc_model_create(mlc_policy_find(POLICY));
	size_t bytes;

	model->trained_blocks = blocks;
	bytes = mlc_model_encode(model, buffer);
	mlc_model_destroy(model);
	return (u32)bytes;
}

/* Makes the checksum right, so that only the change under test is wrong. */
static void seal(u32 bytes)
{
	u32 crc = U32_MAX;

	for (u32 i = 8 * AT_VERSION; i < 8 * bytes; i++)
		crc = crc >> 1 ^ ((crc ^ file[i / 8] >> i % 8) & 1 ? 0xedb88320U : 0);
	put_unaligned_le32(~crc, file + AT_CHECKSUM);
}

static int call(int fd, unsigned long command, void *argument)
{
	return ioctl(fd, command, argument) ? errno : 0;
}

static int set_model(FIXTURE_DATA(control) * self)
{
	memset(self->io.error, 0, sizeof(self->io.error));
	return call(self->fd, MLCACHE_IOC_SET_MODEL, &self->io);
}

static int get_model(FIXTURE_DATA(control) * self)
{
	return call(self->fd, MLCACHE_IOC_GET_MODEL, &self->io);
}

static int record(FIXTURE_DATA(control) * self)
{
	return call(self->fd, MLCACHE_IOC_RECORD, &self->start);
}

static bool old_model_stays(FIXTURE_DATA(control) * self)
{
	static u8 held[MLCACHE_MODEL_MAX_BYTES];
	struct mlcache_model_io io = {
		.major = major(self->device.number),
		.minor = minor(self->device.number),
		.data = (uintptr_t)held,
		.bytes = sizeof(held),
	};
	char description[DEVICE_TEXT];

	return !call(self->fd, MLCACHE_IOC_GET_MODEL, &io) && io.bytes == self->bytes &&
	       !memcmp(held, loaded, io.bytes) &&
	       !device_get(&self->device, "model", description) &&
	       !strcmp(description, self->description);
}

#define EXPECT_REFUSED(cause)                                  \
	do {                                                   \
		EXPECT_EQ(EINVAL, set_model(self));            \
		EXPECT_NE(NULL, strstr(self->io.error, cause)) \
		TH_LOG("the cause was '%s'", self->io.error);  \
		EXPECT_TRUE(old_model_stays(self));            \
	} while (0)

FIXTURE_SETUP(control)
{
	struct settings settings = {};

	if (!getenv("MLCACHE_KERNEL"))
		SKIP(return, "this needs the disks of tools/vm");
	ASSERT_EQ(0, settings_add(&settings, "size", "65536", 0));
	ASSERT_EQ(0, settings_add(&settings, "policy", POLICY, 0));
	ASSERT_EQ(0, mapper_create(NAME, ORIGIN, &settings, true));
	ASSERT_EQ(0, device_find(NAME, &self->device));
	self->fd = control_open();
	self->bytes = make_model(loaded, 16);
	self->start.major = major(self->device.number);
	self->start.minor = minor(self->device.number);
	self->io = (struct mlcache_model_io){
		.major = self->start.major,
		.minor = self->start.minor,
		.data = (uintptr_t)loaded,
		.bytes = self->bytes,
	};
	EXPECT_EQ(0, set_model(self));
	EXPECT_EQ(0, device_get(&self->device, "model", self->description));
	make_model(file, 32);
	self->io.data = (uintptr_t)file;
}

FIXTURE_TEARDOWN(control)
{
	struct device device;

	if (device_exists(NAME, &device))
		EXPECT_EQ(0, mapper_remove(&device, false));
}

TEST_F_TIMEOUT(control, a_sound_model_replaces_the_old_one, TIMEOUT)
{
	EXPECT_TRUE(old_model_stays(self));
	seal(self->bytes);
	EXPECT_EQ(0, set_model(self));
	EXPECT_FALSE(old_model_stays(self));
}

TEST_F_TIMEOUT(control, a_truncated_model_is_refused, TIMEOUT)
{
	for (u32 bytes = 0; bytes < self->bytes; bytes += 1 + bytes / AT_PAYLOAD * bytes / 8) {
		self->io.bytes = bytes;
		EXPECT_REFUSED(bytes < AT_CHECKSUM ? "" : "truncated");
	}
}

TEST_F_TIMEOUT(control, an_oversized_model_is_refused, TIMEOUT)
{
	self->io.bytes = self->bytes + 1;
	EXPECT_REFUSED("after the end");
	self->io.bytes = MLCACHE_MODEL_MAX_BYTES + 1;
	EXPECT_EQ(E2BIG, set_model(self));
	self->io.bytes = U32_MAX;
	EXPECT_EQ(E2BIG, set_model(self));
	EXPECT_TRUE(old_model_stays(self));
}

TEST_F_TIMEOUT(control, a_corrupt_model_is_refused, TIMEOUT)
{
	for (u32 at = 0; at < self->bytes; at += 1 + at / AT_PAYLOAD * at / 8) {
		file[at] ^= 0x10;
		EXPECT_REFUSED(at < AT_PAYLOAD ? "" : "checksum");
		file[at] ^= 0x10;
	}
}

TEST_F_TIMEOUT(control, a_model_of_another_version_is_refused, TIMEOUT)
{
	put_unaligned_le32(2, file + AT_VERSION);
	seal(self->bytes);
	EXPECT_REFUSED("version");
}

TEST_F_TIMEOUT(control, a_right_checksum_does_not_excuse_wrong_contents, TIMEOUT)
{
	file[AT_RESERVED] = 1;
	seal(self->bytes);
	EXPECT_REFUSED("reserved");

	make_model(file, 32);
	memcpy(file + AT_POLICY, "lru\0\0\0\0", strlen(POLICY));
	seal(self->bytes);
	EXPECT_REFUSED("policy");

	self->io.bytes = make_model(file, 32) - 1;
	put_unaligned_le32(self->io.bytes - AT_PAYLOAD, file + AT_LENGTH);
	seal(self->io.bytes);
	EXPECT_REFUSED("");
}

TEST_F_TIMEOUT(control, reserved_fields_must_be_zero, TIMEOUT)
{
	for (size_t i = 0; i < ARRAY_SIZE(self->io.reserved); i++) {
		self->io.reserved[i] = 1;
		self->start.reserved[i] = 1;
		EXPECT_EQ(EINVAL, set_model(self));
		EXPECT_EQ(EINVAL, get_model(self));
		EXPECT_EQ(EINVAL, record(self));
		self->io.reserved[i] = 0;
		self->start.reserved[i] = 0;
	}
	strcpy(self->io.policy, POLICY);
	EXPECT_EQ(EINVAL, set_model(self));
	EXPECT_TRUE(old_model_stays(self));
}

TEST_F_TIMEOUT(control, bad_addresses_devices_and_commands_are_refused, TIMEOUT)
{
	EXPECT_EQ(EFAULT, call(self->fd, MLCACHE_IOC_SET_MODEL, NULL));
	EXPECT_EQ(ENOTTY, call(self->fd, _IO(MLCACHE_IOC_TYPE, 0xff), NULL));
	self->io.data =
		(uintptr_t)mmap(NULL, self->bytes, PROT_NONE, MAP_PRIVATE | MAP_ANON, -1, 0);
	EXPECT_EQ(EFAULT, set_model(self));
	EXPECT_EQ(EFAULT, get_model(self));
	self->io.data = (uintptr_t)file;
	self->io.minor += 100;
	EXPECT_EQ(ENODEV, set_model(self));
	EXPECT_TRUE(old_model_stays(self));
}

TEST_F_TIMEOUT(control, get_says_how_much_room_it_needs_and_writes_no_further, TIMEOUT)
{
	memset(file, 0x55, self->bytes + 1);
	self->io.bytes = self->bytes - 1;
	EXPECT_EQ(ENOSPC, get_model(self));
	EXPECT_EQ(self->bytes, self->io.bytes);
	EXPECT_EQ(0x55, file[self->bytes - 1]);
	EXPECT_EQ(0, get_model(self));
	EXPECT_EQ(0, memcmp(file, loaded, self->bytes));
	EXPECT_EQ(0x55, file[self->bytes]);

	strcpy(self->io.policy, "lru");
	EXPECT_EQ(ENODATA, get_model(self));
	memset(self->io.policy, 'x', sizeof(self->io.policy));
	EXPECT_NE(0, get_model(self));
}

TEST_F_TIMEOUT(control, a_recording_has_a_bounded_buffer_and_one_reader, TIMEOUT)
{
	struct mlcache_event event;

	self->start.events = MLCACHE_RECORD_MAX_EVENTS + 1;
	EXPECT_NE(0, record(self));
	self->start.events = 0;
	EXPECT_EQ(0, record(self));
	EXPECT_EQ(EBUSY, record(self));
	EXPECT_EQ(EBUSY, call(control_open(), MLCACHE_IOC_RECORD, &self->start));
	EXPECT_EQ(0, call(self->fd, MLCACHE_IOC_RECORD_STOP, NULL));
	EXPECT_EQ(0, read(self->fd, &event, sizeof(event)));
}

static int be_administrator(bool wanted)
{
	struct __user_cap_header_struct header = { .version = _LINUX_CAPABILITY_VERSION_3 };
	struct __user_cap_data_struct sets[_LINUX_CAPABILITY_U32S_3];

	if (syscall(SYS_capget, &header, sets))
		return -1;
	sets[0].effective = sets[0].permitted & ~(wanted ? 0 : CAP_TO_MASK(CAP_SYS_ADMIN));
	return (int)syscall(SYS_capset, &header, sets);
}

TEST_F_TIMEOUT(control, an_open_file_is_of_no_use_without_the_capability, TIMEOUT)
{
	ASSERT_EQ(0, be_administrator(false));
	EXPECT_EQ(EPERM, set_model(self));
	EXPECT_EQ(EPERM, get_model(self));
	EXPECT_EQ(EPERM, record(self));
	ASSERT_EQ(0, be_administrator(true));
	EXPECT_TRUE(old_model_stays(self));
}

TEST_HARNESS_MAIN
