<para>This etext may be copied freely.</para>
