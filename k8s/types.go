package k8s

// These mirror the few fields of k8s.io/api that are rendered, to keep that module out of the binary.
// The tests decode the output strictly into the real types.

type header struct {
	APIVersion string   `yaml:"apiVersion"`
	Kind       string   `yaml:"kind"`
	Metadata   metadata `yaml:"metadata"`
}

type metadata struct {
	Name      string `yaml:"name,omitempty"`
	Namespace string `yaml:"namespace,omitempty"`
	Labels    labels `yaml:"labels"`
}

type labels struct {
	Name     string `yaml:"app.kubernetes.io/name"`
	Instance string `yaml:"app.kubernetes.io/instance"`
}

type configMap struct {
	Header     header            `yaml:",inline"`
	Immutable  bool              `yaml:"immutable"`
	Data       map[string]string `yaml:"data,omitempty"`
	BinaryData map[string]string `yaml:"binaryData,omitempty"`
}

type cronJob struct {
	Header header      `yaml:",inline"`
	Spec   cronJobSpec `yaml:"spec"`
}

type cronJobSpec struct {
	Schedule                string      `yaml:"schedule"`
	TimeZone                string      `yaml:"timeZone"`
	ConcurrencyPolicy       string      `yaml:"concurrencyPolicy"`
	StartingDeadlineSeconds int64       `yaml:"startingDeadlineSeconds"`
	FailedJobsHistoryLimit  int         `yaml:"failedJobsHistoryLimit"`
	JobTemplate             jobTemplate `yaml:"jobTemplate"`
}

type jobTemplate struct {
	Metadata metadata `yaml:"metadata"`
	Spec     jobSpec  `yaml:"spec"`
}

type job struct {
	Header header  `yaml:",inline"`
	Spec   jobSpec `yaml:"spec"`
}

type jobSpec struct {
	CompletionMode        string        `yaml:"completionMode,omitempty"`
	Completions           int           `yaml:"completions,omitempty"`
	Parallelism           int           `yaml:"parallelism,omitempty"`
	BackoffLimit          int           `yaml:"backoffLimit,omitempty"`
	BackoffLimitPerIndex  int           `yaml:"backoffLimitPerIndex,omitempty"`
	ActiveDeadlineSeconds int64         `yaml:"activeDeadlineSeconds"`
	PodFailurePolicy      failurePolicy `yaml:"podFailurePolicy"`
	Template              podTemplate   `yaml:"template"`
}

type failurePolicy struct {
	Rules []failureRule `yaml:"rules"`
}

type failureRule struct {
	Action          string         `yaml:"action"`
	OnPodConditions []podCondition `yaml:"onPodConditions,omitempty"`
	OnExitCodes     exitCodes      `yaml:"onExitCodes,omitempty"`
}

type podCondition struct {
	Type   string `yaml:"type"`
	Status string `yaml:"status"`
}

type exitCodes struct {
	ContainerName string `yaml:"containerName"`
	Operator      string `yaml:"operator"`
	Values        []int  `yaml:"values,flow"`
}

type podTemplate struct {
	Metadata metadata `yaml:"metadata"`
	Spec     podSpec  `yaml:"spec"`
}

type podSpec struct {
	RestartPolicy                 string      `yaml:"restartPolicy,omitempty"`
	TerminationGracePeriodSeconds int         `yaml:"terminationGracePeriodSeconds"`
	ServiceAccountName            string      `yaml:"serviceAccountName,omitempty"`
	AutomountServiceAccountToken  bool        `yaml:"automountServiceAccountToken"`
	EnableServiceLinks            bool        `yaml:"enableServiceLinks"`
	SecurityContext               podSecurity `yaml:"securityContext"`
	Containers                    []container `yaml:"containers"`
	Volumes                       []volume    `yaml:"volumes"`
}

type podSecurity struct {
	RunAsNonRoot   bool           `yaml:"runAsNonRoot"`
	RunAsUser      int            `yaml:"runAsUser"`
	RunAsGroup     int            `yaml:"runAsGroup"`
	SeccompProfile seccompProfile `yaml:"seccompProfile"`
}

type seccompProfile struct {
	Type string `yaml:"type"`
}

type container struct {
	Name                     string            `yaml:"name"`
	Image                    string            `yaml:"image"`
	Args                     []string          `yaml:"args"`
	EnvFrom                  []envSource       `yaml:"envFrom,omitempty"`
	Env                      []envVar          `yaml:"env,omitempty"`
	Resources                resources         `yaml:"resources"`
	ReadinessProbe           *probe            `yaml:"readinessProbe,omitempty"`
	TerminationMessagePolicy string            `yaml:"terminationMessagePolicy"`
	SecurityContext          containerSecurity `yaml:"securityContext"`
	VolumeMounts             []volumeMount     `yaml:"volumeMounts"`
}

type envSource struct {
	SecretRef reference `yaml:"secretRef"`
}

type reference struct {
	Name string `yaml:"name"`
}

type envVar struct {
	Name      string          `yaml:"name"`
	Value     string          `yaml:"value,omitempty"`
	ValueFrom *envValueSource `yaml:"valueFrom,omitempty"`
}

type envValueSource struct {
	FieldRef fieldSelector `yaml:"fieldRef"`
}

type fieldSelector struct {
	FieldPath string `yaml:"fieldPath"`
}

type probe struct {
	TCPSocket tcpSocket `yaml:"tcpSocket"`
}

type tcpSocket struct {
	Port int `yaml:"port"`
}

type resources struct {
	Requests amounts `yaml:"requests"`
	Limits   amounts `yaml:"limits"`
}

type amounts struct {
	CPU    string `yaml:"cpu"`
	Memory string `yaml:"memory"`
}

type containerSecurity struct {
	AllowPrivilegeEscalation bool         `yaml:"allowPrivilegeEscalation"`
	ReadOnlyRootFilesystem   bool         `yaml:"readOnlyRootFilesystem"`
	Capabilities             capabilities `yaml:"capabilities"`
}

type capabilities struct {
	Drop []string `yaml:"drop,flow"`
}

type volumeMount struct {
	Name      string `yaml:"name"`
	MountPath string `yaml:"mountPath"`
	ReadOnly  bool   `yaml:"readOnly,omitempty"`
}

type volume struct {
	Name      string           `yaml:"name"`
	EmptyDir  *struct{}        `yaml:"emptyDir,omitempty"`
	ConfigMap *configMapVolume `yaml:"configMap,omitempty"`
}

type configMapVolume struct {
	Name  string      `yaml:"name"`
	Items []keyToPath `yaml:"items"`
}

type keyToPath struct {
	Key  string `yaml:"key"`
	Path string `yaml:"path"`
}

// The rest mirror the MPI Operator's v2beta1, and are tested against its CRD.

type mpiJob struct {
	Header header     `yaml:",inline"`
	Spec   mpiJobSpec `yaml:"spec"`
}

type mpiJobSpec struct {
	MPIImplementation string      `yaml:"mpiImplementation"`
	SlotsPerWorker    int         `yaml:"slotsPerWorker"`
	SSHAuthMountPath  string      `yaml:"sshAuthMountPath"`
	RunPolicy         runPolicy   `yaml:"runPolicy"`
	Replicas          mpiReplicas `yaml:"mpiReplicaSpecs"`
}

type runPolicy struct {
	CleanPodPolicy        string `yaml:"cleanPodPolicy"`
	BackoffLimit          int    `yaml:"backoffLimit"`
	ActiveDeadlineSeconds int64  `yaml:"activeDeadlineSeconds"`
}

type mpiReplicas struct {
	Launcher replicaSpec `yaml:"Launcher"`
	Worker   replicaSpec `yaml:"Worker"`
}

type replicaSpec struct {
	Replicas      int         `yaml:"replicas"`
	RestartPolicy string      `yaml:"restartPolicy"`
	Template      podTemplate `yaml:"template"`
}
