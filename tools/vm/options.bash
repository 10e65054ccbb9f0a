# SPDX-License-Identifier: GPL-2.0
# For kernel.sh: what a guest needs of a kernel that locklab has not configured.
# shellcheck disable=SC2034 # the lists for each architecture are read by name

# The guest loads no module but locklab's, so all must be built in.
needed=(SMP PRINTK MODULES MODULE_UNLOAD BLK_DEV_INITRD BINFMT_ELF BINFMT_SCRIPT DEVTMPFS PROC_FS
	SYSFS DEBUG_FS TTY SERIAL_8250)
needed_on_x86_64=(ACPI SERIAL_8250_CONSOLE)
needed_on_aarch64=(SERIAL_AMBA_PL011_CONSOLE PCI_HOST_GENERIC SERIAL_8250_PCI)
in_the_way=(MODULE_SIG_FORCE TRIM_UNUSED_KSYMS LOCK_DOWN_KERNEL_FORCE_INTEGRITY
	LOCK_DOWN_KERNEL_FORCE_CONFIDENTIALITY CMDLINE_OVERRIDE CMDLINE_FORCE INITRAMFS_FORCE)

# check_options KDIR MACHINE
check_options() {
	local config option wrong=() more="needed_on_$2[@]"
	config=$'\n'$(<"$1/.config")$'\n'
	for option in "${needed[@]}" "${!more}"; do
		[[ $config == *$'\n'"CONFIG_$option=y"$'\n'* ]] || wrong+=("CONFIG_$option=y")
	done
	for option in "${in_the_way[@]}"; do
		[[ $config != *$'\n'"CONFIG_$option=y"$'\n'* ]] || wrong+=("CONFIG_$option=n")
	done
	[[ $config != *$'\nCONFIG_SERIAL_8250_NR_UARTS='[0-3]$'\n'* ]] ||
		wrong+=(CONFIG_SERIAL_8250_NR_UARTS=4)
	((!${#wrong[@]})) || refuse "the guest needs ${wrong[*]}, which $1/.config does not have"
}
